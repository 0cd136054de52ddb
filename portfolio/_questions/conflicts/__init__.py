"""Why a request has no model."""
