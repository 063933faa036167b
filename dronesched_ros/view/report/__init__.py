"""One HTML page about a plan, a flown day or a patrol."""
