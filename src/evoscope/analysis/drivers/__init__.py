"""Which variables drive an outcome, and which rules pick out the wanted rows."""
