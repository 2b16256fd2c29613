"""The published studies of `scenarios/studies`: their campaigns, and the tables that judge them."""
