"""Where scenarios come from: draws, lotteries and perceived chances."""
