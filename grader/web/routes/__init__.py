"""The pages. A route reads its request, calls the modules above, and chooses a template."""

from grader.web.lti import routes as lti
from grader.web.routes import account, answering, entrance, files, following, people, practice, setting

ROUTERS = [
    module.router for module in (entrance, account, people, setting, answering, following, files, practice)
] + lti.ROUTERS
