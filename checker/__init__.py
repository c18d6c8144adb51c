"""The checker of certificates, a file for each kind of proof. `firecount checker` prints them as one script."""
