"""Where vendors put the name of the instrument."""

import re

SYMBOL_COLUMNS = (
    *("symbol", "sym", "ticker", "instrument", "sym_root", "symbol_root", "ric"),
    *("instrument_name", "instrument_id", "inst_id", "product_id", "symbol_id", "symbol_name"),
    *("trading_symbol", "local_symbol", "ticker_symbol", "pair", "currency_pair", "ccy_pair"),
    *("contract", "security", "security_id", "sec_id", "con_id", "stock", "stock_code", "ts_code"),
    *("isin", "cusip", "sedol", "figi", "permno", "product", "root", "asset", "coin"),
)
SUFFIX_COLUMNS = ("sym_suffix", "symbol_suffix", "suffix")
# These part the instruments that share a root.
TERM_COLUMNS = (
    *("market_type", "instrument_type", "inst_type", "contract_type", "security_type", "sec_type"),
    *("expiry", "expiry_date", "expiration", "expiration_date", "maturity", "contract_month"),
    *("strike", "strike_price", "option_type", "put_call", "call_put", "cp_flag", "right"),
)
# Capitals before a date or a word for quotes: AAPL_2024-01-02.csv, DAT_ASCII_EURUSD_T_202401.csv
SYMBOL_IN_FILE_NAME = re.compile(
    r"(?:DAT_[A-Z]+_)?(?!(?:QUOTES?|TICKS?|DATA|TAQ|N?BBO|EXPORT|PART|BIDS?|ASKS?)[-_])"
    r"([A-Z][A-Z0-9.]{0,19}(?:[-_](?:USD[TC]?|EUR|PERP|SWAP))*)"
    r"[-_](?:T_)?(?:(?:19|20)\d\d[-_.]?[01]\d|(?i:quotes?|ticks?)(?![a-z]))"
)
