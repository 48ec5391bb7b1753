"""The front end for every language but English. What it knows of any one language is in CLDR and in tables/."""
