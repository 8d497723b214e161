"""The LTI pages, and the three addresses that a platform uses."""

from grader.web.lti.routes import gradebook, launching, picking, registering

ROUTERS = [module.router for module in (launching, picking, gradebook, registering)]
