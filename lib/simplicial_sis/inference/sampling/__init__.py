"""Outbreaks that were seen in part: the unseen paths and the rates are drawn in turn."""
