"""SSH signatures. All cryptography is OpenSSH's, through `ssh-keygen`, so no private key passes through paretrail."""
