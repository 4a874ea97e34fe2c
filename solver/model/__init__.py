"""What is to be solved: the market, the objective, the rules, and the choice of method."""
