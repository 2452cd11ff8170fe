"""Problems that span records. They never stop a save: each is flagged until it is fixed or accepted."""
