"""Notices about what went into the archive."""

NOTICES = {
    "duplicates_differ": (
        "{count:,} duplicates differ from the archive in being cloud or ground, stroke or flash, or flagged. The "
        "earlier file stands; withdraw it if this one is right.",
        "{count} duplicados difieren del archivo en ser de nube o a tierra, descarga o rayo, o dudosos. Vale el "
        "fichero anterior; retírelo si el correcto es este.",
    ),
    "other_network": (
        "Strokes joined the network {network}, but products use {mapped}. See network in keraunic.toml.",
        "Hay descargas de la red {network}, pero los productos usan {mapped}. Vea network en keraunic.toml.",
    ),
    "rows_rejected": (
        "{file}: {rejected:,} of {read:,} rows were rejected.",
        "{file}: se rechazaron {rejected} de {read} filas.",
    ),
    "rows_rejected:listed": (
        "{file}: {rejected:,} of {read:,} rows were rejected. See {listing}",
        "{file}: se rechazaron {rejected} de {read} filas. Vea {listing}",
    ),
    "likewise": ("Likewise for {more} more.", "Lo mismo para {more} más."),
}
