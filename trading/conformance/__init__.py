"""The test that a firm's system passes before it may connect (AIM Sec.120.3)."""
