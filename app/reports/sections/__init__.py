"""The sections that several kinds of job share."""
