//! Bearer, Basic and Digest authentication.

use std::sync::{Arc, Mutex, PoisonError};

use http_auth::{PasswordClient, PasswordParams};
use ureq::http::HeaderMap;

#[derive(Clone)]
pub(crate) enum Credentials {
    None,
    Token(String),
    /// The scheme is Basic until the server asks for another.
    User {
        name: String,
        password: String,
        scheme: Arc<Mutex<Option<PasswordClient>>>,
    },
}

impl Credentials {
    pub(super) fn of_user(name: String, password: String) -> Self {
        Self::User { name, password, scheme: Arc::default() }
    }

    /// The header `Authorization`, for a request to the path and query `target`.
    pub(super) fn header(&self, method: &str, target: &str) -> Option<String> {
        match self {
            Self::None => None,
            Self::Token(token) => Some(format!("Bearer {token}")),
            Self::User { name, password, scheme } => {
                let request =
                    PasswordParams { username: name, password, uri: target, method, body: None };
                match &mut *scheme.lock().unwrap_or_else(PoisonError::into_inner) {
                    Some(scheme) => scheme.respond(&request).ok(),
                    None => Some(http_auth::basic::encode_credentials(name, password)),
                }
            }
        }
    }

    /// Takes up the challenge of a reply with status 401. Returns whether it is worth another try.
    pub(super) fn accept_challenge(&self, headers: &HeaderMap) -> bool {
        let Self::User { scheme, .. } = self else { return false };
        let challenges = headers.get_all("www-authenticate").into_iter();
        let builder = (challenges.filter_map(|challenge| challenge.to_str().ok()))
            .fold(PasswordClient::builder(), |builder, challenge| builder.challenges(challenge));
        let Ok(chosen) = builder.build() else { return false };
        *scheme.lock().unwrap_or_else(PoisonError::into_inner) = Some(chosen);
        true
    }

    /// Removes the credentials from a server's message, which may repeat what the server was sent.
    pub(super) fn hide_in(&self, message: String) -> String {
        let secrets = match self {
            Self::None => Vec::new(),
            Self::Token(token) => vec![token.clone()],
            Self::User { name, password, .. } => {
                let basic = http_auth::basic::encode_credentials(name, password);
                vec![basic.trim_start_matches("Basic ").to_owned(), password.clone()]
            }
        };
        let secrets = secrets.iter().filter(|secret| !secret.is_empty());
        secrets.fold(message, |message, secret| message.replace(secret, "…"))
    }
}
