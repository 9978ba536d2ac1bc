"""The register, the trail and the database, as the window shows them."""
