"""A small OpenID Connect provider on loopback, which vouches for whoever `claims` describes."""

import hashlib
import json
import secrets
import threading
import time
from base64 import urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

CLIENT_ID, CLIENT_SECRET = "liquidsite", "the-client-secret"


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.claims = {}
        self.audience = CLIENT_ID
        self.challenges = {}  # each code given out, with its PKCE challenge
        self.key = ec.generate_private_key(ec.SECP256R1())
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if url.path == "/.well-known/openid-configuration":
            parts = ("authorization", "token", "userinfo")
            endpoints = {f"{part}_endpoint": f"{provider.url}/{part}" for part in parts}
            self._answer(endpoints | {"issuer": provider.url, "jwks_uri": f"{provider.url}/keys"})
        elif url.path == "/authorization":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.challenges[code] = asked["code_challenge"]
            back = f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"
            self._answer({}, 302, Location=back)
        else:
            self._answer(provider.claims | {"sub": "someone"})

    def do_POST(self):
        provider = self.server
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        proof = urlsafe_b64encode(digest).decode().rstrip("="), form["client_secret"]
        if proof != (provider.challenges.pop(form["code"], None), CLIENT_SECRET):
            self._answer({"error": "invalid_grant"}, 400)
            return
        now = int(time.time())
        claims = {"iss": provider.url, "aud": provider.audience, "iat": now, "exp": now + 60}
        id_token = jwt.encode(claims | {"sub": "someone"}, provider.key, "ES256")
        self._answer({"access_token": "access", "token_type": "Bearer", "id_token": id_token})

    def _answer(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Type": "application/json"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass
