"""The values that cross folders: tables, settings, design parameters and study files."""
