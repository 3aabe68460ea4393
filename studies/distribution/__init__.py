"""Distribution lines after IEEE 1410: the flashovers that strokes near a line induce."""
