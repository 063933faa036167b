"""A patrol's scenario, plan and outcome."""
