"""The templates of every report format. Copy one to a folder of your own to change it."""
