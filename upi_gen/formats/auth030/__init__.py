"""ISO 20022 derivatives trade reports (auth.030), for EMIR, UK EMIR, ASIC, MAS and JFSA."""
