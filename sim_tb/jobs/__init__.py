"""The whole jobs that `sim_tb` offers, made of the testbenches."""
