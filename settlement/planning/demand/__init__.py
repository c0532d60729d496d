"""`plan blocks` and `plan forecast`: studies of hourly demand files, which record nothing."""
