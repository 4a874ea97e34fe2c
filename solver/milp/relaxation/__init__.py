"""The truthful program's linear relaxation, solved for all scenarios at once without HiGHS."""
