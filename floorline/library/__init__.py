"""`import floorline`: the operations of the routes and the command, on paths and frames."""
