"""What the page's Blotter tab asks of the server.

The server keeps nothing between calls. The browser holds the files and the profile, and sends them
for each check, so there is no stored upload to expire, or for another caller to find.
"""
