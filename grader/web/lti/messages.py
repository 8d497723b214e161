"""The claims of a launch, as values. Claims that we do not use are ignored."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
DEEP_LINKING_CLAIM = "https://purl.imsglobal.org/spec/lti-dl/claim/"
GRADES_CLAIM = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
VERSION = "1.3.0"
_MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership"

Identifier = Annotated[str, StringConstraints(pattern=r"^[^\x00-\x1f]+$", max_length=255)]
# What a launch may lack, platforms leave out, or send as null, or (from PHP) as an empty list.
Label = Annotated[str, BeforeValidator(lambda value: " ".join(str(value or "").split())[:200])]
Address = Annotated[str, BeforeValidator(lambda value: value or "")]
_OR_EMPTY = BeforeValidator(lambda value: value or {})


class _Claim(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)


class Place(_Claim):
    """A course of the LMS, or a link in one."""

    id: Identifier
    title: Label = ""
    label: Label = ""


class Records(_Claim):
    person_sourcedid: Label = ""  # the institution's id of the student


class Grades(_Claim):
    scope: list[str] = []
    lineitem: Address = ""


class DeepLinking(_Claim):
    deep_link_return_url: str
    accept_types: list[str]
    accept_lineitem: bool | None = None
    data: Any = None


class Launch(_Claim):
    message_type: Literal["LtiResourceLinkRequest", "LtiDeepLinkingRequest"] = Field(
        validation_alias=CLAIM + "message_type"
    )
    version: Literal["1.3.0"] = Field(validation_alias=CLAIM + "version")
    deployment: Identifier = Field(validation_alias=CLAIM + "deployment_id")
    nonce: Identifier
    subject: Identifier = Field(validation_alias="sub")
    roles: list[str] = Field(validation_alias=CLAIM + "roles")
    context: Place = Field(validation_alias=CLAIM + "context")
    link: Place | None = Field(None, validation_alias=CLAIM + "resource_link")
    target: Address = Field("", validation_alias=CLAIM + "target_link_uri")
    custom: Annotated[dict[str, Any], _OR_EMPTY] = Field({}, validation_alias=CLAIM + "custom")
    records: Annotated[Records, _OR_EMPTY] = Field(Records(), validation_alias=CLAIM + "lis")
    grades: Annotated[Grades, _OR_EMPTY] = Field(Grades(), validation_alias=GRADES_CLAIM)
    deep_linking: DeepLinking | None = Field(
        None, validation_alias=DEEP_LINKING_CLAIM + "deep_linking_settings"
    )
    name: Label = ""
    given_name: Label = ""
    family_name: Label = ""
    email: Label = ""

    @property
    def is_deep_linking(self) -> bool:
        return self.message_type == "LtiDeepLinkingRequest"

    @property
    def full_name(self) -> str:
        return self.name or f"{self.given_name} {self.family_name}".strip()[:200]

    @property
    def role(self) -> Literal["instructor", "student"] | None:
        """Only roles in this course count: in Canvas, whoever teaches anywhere has an institution role."""
        held = {role.removeprefix(_MEMBERSHIP + "#") for role in self.roles}
        if held & {"Instructor", "Administrator"}:
            return "instructor"
        # Open edX gives its students who moderate a forum the assistant's role as well.
        if "Learner" in held:
            return "student"
        return "instructor" if f"{_MEMBERSHIP}/Instructor#TeachingAssistant" in held else None
