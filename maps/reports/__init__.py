"""The studies' and the network's reports, each one HTML file."""
