"""What the MUSIC-N formats share: the statements that a performance maps to, and how a format spells them."""
