"""Binary files: compression, Parquet, Arrow, .npy and workbooks. Sizes are checked first."""
