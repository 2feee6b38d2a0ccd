"""Files as bytes and as text, before anything is known of what they hold."""
