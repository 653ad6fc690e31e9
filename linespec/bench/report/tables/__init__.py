"""Result tables formatted for people: in the terminal, the report and the docs."""
