"""Agreement with an ensemble of parsers (Reichart & Rappoport 2007), and with the critic."""
