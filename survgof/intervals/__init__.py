"""The likelihood-ratio test that the other tests become when times are interval-censored."""
