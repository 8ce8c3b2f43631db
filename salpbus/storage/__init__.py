"""Our files and folders, written safely."""
