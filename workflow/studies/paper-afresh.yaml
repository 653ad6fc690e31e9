# The paper study with every trial computed again, and then compared with the stored rows.
extends: paper
