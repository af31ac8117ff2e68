"""How people sign in. Part of `settings`."""

ACCOUNT_APPS = ["allauth", "allauth.account", "allauth.mfa"]
REQUIRE_SECOND_FACTOR = False
ACCOUNT_MIDDLEWARE = ["allauth.account.middleware.AccountMiddleware"]
SIGN_IN_ORIGINS: list[str] = []  # other sites that a sign-in form may lead to

AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"

ACCOUNT_SIGNUP_ENABLED = False
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_LOGIN_BY_CODE_ENABLED = True
