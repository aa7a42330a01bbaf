"""The export of a checked certificate for VeriPB. Of all this, only `model` must be trusted."""
