"""Where scenarios come from: draws of students and utilities, and lotteries."""
