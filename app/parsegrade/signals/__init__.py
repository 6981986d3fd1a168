"""Independent sources of evidence about attachments."""
