"""The site as an LTI 1.3 tool: launches from an LMS, deep linking, and scores sent back."""
