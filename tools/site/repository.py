"""The repository's address, where the build is told it. None is ever guessed."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote


@dataclass(frozen=True)
class Repository:
    server: str
    name: str  # owner/repository
    commit: str
    public: bool

    @classmethod
    def from_environment(cls, variables: Mapping[str, str]) -> "Repository | None":
        """GitHub Actions sets the first three variables, and the workflow the last."""
        names = "GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "GITHUB_SHA"
        server, name, commit = (variables.get(name, "") for name in names)
        if not (server and name and commit):
            return None
        public = variables.get("BOOK_REPOSITORY_VISIBILITY") == "public"
        return cls(server.rstrip("/"), name, commit, public)

    @property
    def address(self) -> str:
        return f"{self.server}/{self.name}"

    def links(self, path: str) -> dict[str, str]:
        """Where a file of this commit can be read and, if it is a notebook, run.

        Binder builds environment.yml, but reaches only public repositories. Colab is not offered,
        since it would open the notebook without flexlib.
        """
        links = {"Source": f"{self.address}/blob/{self.commit}/{quote(path)}"}
        if path.endswith(".ipynb") and self.public and self.server == "https://github.com":
            binder = f"https://mybinder.org/v2/gh/{self.name}/{self.commit}"
            links["Launch on Binder"] = f"{binder}?urlpath=lab/tree/{quote(path)}"
        return links
