"""Appearance models of whole objects, planes and figures."""
