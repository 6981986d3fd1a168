"""Agreement with an ensemble of parsers (Reichart & Rappoport 2007), the critic and the judge."""
