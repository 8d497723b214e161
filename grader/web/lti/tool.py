"""What an LMS's administrator enters about us."""

import json
from urllib.parse import urlsplit

LOGIN = "/lti/login"
LAUNCH = "/lti/launch"
KEYS = "/lti/jwks"
SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"


def tool_settings(site_url: str) -> dict[str, str]:
    return {
        "Tool URL (target link URI)": site_url + LAUNCH,
        "Login initiation URL": site_url + LOGIN,
        "Redirect URI": site_url + LAUNCH,
        "Public key set URL (JWKS)": site_url + KEYS,
        "Deep linking (content selection) URL": site_url + LAUNCH,
    }


def canvas_configuration(site_url: str) -> str:
    """The same, as the JSON that a Canvas developer key takes."""
    placement = {
        "placement": "assignment_selection",
        "message_type": "LtiDeepLinkingRequest",
        "target_link_uri": site_url + LAUNCH,
        "selection_width": 800,
        "selection_height": 640,
    }
    configuration = {
        "title": "zgrader",
        "description": "Homework on difference equations and z-transforms",
        "oidc_initiation_url": site_url + LOGIN,
        "target_link_uri": site_url + LAUNCH,
        "public_jwk_url": site_url + KEYS,
        "scopes": [SCORE_SCOPE],
        "extensions": [
            {
                "platform": "canvas.instructure.com",
                "domain": urlsplit(site_url).netloc,
                "privacy_level": "public",
                "settings": {"text": "zgrader", "placements": [placement]},
            }
        ],
    }
    return json.dumps(configuration, indent=2)
