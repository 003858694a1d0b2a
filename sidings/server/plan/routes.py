"""The routes of the plan view."""

from flask import Blueprint

routes = Blueprint("plan", __name__)
