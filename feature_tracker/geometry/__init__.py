"""Cameras, planes, boxes, links and ellipses. Nothing here reads a pixel."""
