"""The pages and downloads with which a result can be checked."""
