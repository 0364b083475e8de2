"""Where uploads and computed results are kept."""
