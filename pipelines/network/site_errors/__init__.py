"""Finding the sensors' site errors from their own reports."""
