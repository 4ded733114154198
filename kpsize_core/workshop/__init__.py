"""What a trainer hands out and takes back: packs, keys, templates, and the groups' answers."""
