"""Notices about sensors, site errors, locating and efficiency."""

NOTICES = {
    "sensor_not_in_force": (
        "By their valid_from and valid_to, these sensors are not at work, and were left out: {idle}. --on DATE "
        "chooses another day.",
        "Según su valid_from y valid_to, estos sensores no operan y se omitieron: {idle}. --on elige otro día.",
    ),
    "unknown_corrected_sensor": (
        "Corrections for sensors that are not in the table were not used: {strange}.",
        "No se usaron las correcciones de sensores que no están en la tabla: {strange}.",
    ),
    "known_rows_left_out": (
        "{left_out:,} rows of {file} are cloud pulses, flagged or repeated, and were left out.",
        "{left_out} filas de {file} son pulsos de nube, están marcadas o se repiten, y se omitieron.",
    ),
    "network_rows_rejected": (
        "{rejected:,} rows of {file} could not be read. Any known stroke among them counts as missed.",
        "No se pudieron leer {rejected} filas de {file}. Si son descargas conocidas, figuran perdidas.",
    ),
    "rejected_reports": (
        "{count:,} rows could not be read. The first is {file}, row {row}: {reason}.",
        "No se pudieron leer {count} filas. La primera es {file}, fila {row}.",
    ),
    "mostly_flagged": (
        "{flagged:,} of the {fixes:,} fixes are flagged, and would be kept off maps. The sensors may be too few, "
        "stand in a line, or be far from the storms: `keraunic network coverage` shows where they locate well.",
        "{flagged} de las {fixes} localizaciones son dudosas, y no irían a los mapas. Puede que los sensores sean "
        "pocos, estén alineados o queden lejos de las tormentas: `keraunic network coverage` muestra su alcance.",
    ),
    "no_corrections": (
        "No corrections were given, so site errors remain in these strokes and are not in their ellipses. `keraunic "
        "network calibrate` finds them.",
        "No se dieron correcciones: los errores de sitio siguen en estas descargas y no cuentan en sus elipses. "
        "`keraunic network calibrate` los determina.",
    ),
    "poor_fit": (
        "The reports fit worse than their random errors allow, so the ellipses are too small. Calibrate again.",
        "Los reportes ajustan peor de lo que permite su error aleatorio, así que las elipses se quedan cortas. "
        "Calibre de nuevo.",
    ),
    "few_reports_used": (
        "Only {share_used:.0%} of the reports joined a stroke. Check the sensors' positions, kinds and clocks.",
        "Solo el {share_used:.0%} de los reportes formó descargas. Revise posición, tipo y reloj de los sensores.",
    ),
    "flagged_not_written": (
        "This format cannot hold a flag, so {unwritten:,} flagged fixes were left out of the file.",
        "Este formato no admite marcas, así que {unwritten} localizaciones dudosas quedaron fuera del archivo.",
    ),
    "not_located:waiting": (
        "The reports of {days} day(s), from {first}, are not located yet, so the maps lack their strokes. "
        "Run `keraunic network relocate`.",
        "Los reportes de {days} día(s), desde el {first}, aún no se han localizado, y sus descargas faltan en los "
        "mapas. Ejecute `keraunic network relocate`.",
    ),
    "not_located": ("Nothing located from {when}: {error}", "Nada localizado desde el {when}: {error}"),
    "located_otherwise": (
        "{days} day(s), from {first}, were located with other sensors or corrections than those now on file. "
        "`keraunic network relocate` locates them again.",
        "{days} día(s), desde el {first}, se localizaron con otros sensores o correcciones que los actuales. "
        "`keraunic network relocate` los localiza de nuevo.",
    ),
    "no_corrections:days": (
        "The strokes of {uncorrected} day(s) were located with no corrections, and keep their site errors.",
        "Las descargas de {uncorrected} día(s) se localizaron sin corregir los errores de sitio.",
    ),
    "thresholds_not_measured": (
        "These sensors have under {fewest_signals} reports with a signal, too few to tell a threshold: {names}. They "
        "are taken to work like the others.",
        "Estos sensores tienen menos de {fewest_signals} reportes con señal, pocos para estimar su umbral: {names}. "
        "Se supone que funcionan como los demás.",
    ),
    "coverage_is_modelled": (
        "Efficiency and error are modelled, not measured. The model assumes that sensors hear from {heard} kA at 100 "
        "km, up to {df_range_km:g} km (DF) or {toa_range_km:g} km (TOA), and miss {missed:.0%} of those strokes; that "
        "median currents are {first_ka:.0f} kA (first strokes) and {later_ka:.0f} kA (subsequent), with "
        "{strokes_per_flash:g} strokes in a flash; and that there are no site errors and no mountains.",
        "La eficiencia y el error son modelados, no medidos. El modelo supone que los sensores detectan desde {heard} "
        "kA a 100 km, hasta {df_range_km:g} km (DF) o {toa_range_km:g} km (TOA), y pierden el {missed:.0%} de esas "
        "descargas; que las corrientes medianas son {first_ka:.0f} kA (primeras) y {later_ka:.0f} kA (subsiguientes), "
        "con {strokes_per_flash:g} descargas por rayo; y que no hay errores de sitio ni montañas.",
    ),
    "efficiency_counts_outages": (
        "The modelled efficiency leaves out each sensor while it was down. It is one mean for the whole record, so a "
        "single year or month with more than its share of outages is still too low, and the others too high.",
        "La eficiencia modelada excluye cada sensor mientras estuvo caído. Es un solo promedio de todo el registro, "
        "así que un año o un mes con más caídas de lo normal sigue quedando bajo, y los demás, altos.",
    ),
    "thresholds_assumed": (
        "Thresholds that were not given are a guess, and far from the sensors the efficiency hangs on them. Set them, "
        "or have them estimated from real reports.",
        "Los umbrales no indicados son supuestos, y lejos de los sensores la eficiencia depende de su valor. "
        "Indíquelos, o haga que se estimen de reportes reales.",
    ),
    "thresholds_implausible": (
        "Thresholds of {heard} kA at 100 km are far from the usual few kA. If signals are in other units, set "
        "current_ka_per_signal: until then these figures are wrong.",
        "Umbrales de {heard} kA a 100 km distan de los pocos kA habituales. Si las señales vienen en otras unidades, "
        "ajuste current_ka_per_signal: hasta entonces estas cifras son erróneas.",
    ),
    "unused_columns:table": (
        "These columns of {file} were not used: {unused}.",
        "No se usaron estas columnas de {file}: {unused}.",
    ),
    "impossible_azimuth": (
        "{impossible:,} azimuths of {file} are beyond 360°, and were read as empty.",
        "{impossible} acimuts de {file} pasan de 360°, y se leyeron como vacíos.",
    ),
    "no_azimuths": (
        "These DF sensors report no azimuths: {blind}. Name their column with --column azimuth_deg=HEADER.",
        "Estos sensores DF no dan acimut: {blind}. Indique su columna con --column azimuth_deg=ENCABEZADO.",
    ),
    "azimuths_not_used": (
        "These TOA sensors report azimuths, which were not used: {wasted}. For that, make their kind both.",
        "Estos sensores TOA dan acimuts, que no se usaron: {wasted}. Para usarlos, ponga both en su kind.",
    ),
    "known_but_unobserved": (
        "{count:,} known strokes came when the network has no data. They count as neither found nor missed.",
        "{count} descargas conocidas son de cuando la red no tiene datos: no cuentan como halladas ni perdidas.",
    ),
    "found_off_the_maps": (
        "{count:,} known strokes were found only as cloud pulses or flagged fixes. The maps miss them, so they count "
        "as missed.",
        "{count} descargas conocidas solo figuran como pulsos de nube o soluciones marcadas. No van a los mapas, así "
        "que cuentan como perdidas.",
    ),
    "check_the_clocks": (
        "Few strokes match, or they match near the edge of the window. Before blaming the network, check the clocks: "
        "--input-timezone, --clock-offset-s and --within-ms.",
        "Coinciden pocas descargas, o lo hacen cerca del borde de la ventana. Antes de culpar a la red, revise los "
        "relojes: --input-timezone, --clock-offset-s y --within-ms.",
    ),
    "errors_near_the_limit": (
        "Errors come near --within-km ({within_km:g} km), and larger ones count as misses. Widen it.",
        "Los errores se acercan a --within-km ({within_km:g} km), y los mayores cuentan como pérdidas.",
    ),
    "network_records_flashes": (
        "The network's records are whole flashes, so go by the flash efficiency, not the stroke efficiency.",
        "Los registros de la red son rayos completos: guíese por la eficiencia de rayos, no por la de descargas.",
    ),
    "polarities_differ": (
        "{count:,} of {current_pairs:,} pairs differ in polarity. The current factor uses magnitudes.",
        "{count} de {current_pairs} pares difieren en polaridad. El factor de corriente usa magnitudes.",
    ),
    "few_known_flashes": (
        "With only {known_flashes} known flashes, go by the intervals, not the single figures.",
        "Con solo {known_flashes} rayos conocidos, guíese por los intervalos, no por las cifras sueltas.",
    ),
    "offset_assumed": (
        "The recording has no quiet stretch before the stroke, so its offset is taken as 0 V. Give --offset.",
        "El registro no tiene un tramo en reposo antes del rayo, así que su offset se toma como 0 V. Use --offset.",
    ),
    "clipped": (
        "{held} samples sit at the same extreme, as when a recorder saturates. The true current may be higher.",
        "{held} muestras tienen el mismo valor extremo, como al saturarse. La corriente puede ser mayor.",
    ),
    "coarse_steps": (
        "The recorder's steps of {step_v:.2g} V hide the coil's faint signal on the tail. Trust the peak and the "
        "front, but not the time to half, the charge or the action integral.",
        "Los escalones de {step_v:.2g} V del equipo ocultan la débil señal de la bobina en la cola. Valen el pico y "
        "el frente, pero no el tiempo al valor medio, la carga ni la integral de acción.",
    ),
    "front_undersampled": (
        "The front spans only {front:.1f} samples, so its time is overstated and its steepness understated.",
        "El frente abarca solo {front:.1f} muestras: su duración se sobrestima y su pendiente se subestima.",
    ),
    "tail_cut_short": (
        "The current is still at {left:.0%} of its peak where the recording ends, or is lost in a coil's drift. The "
        "charge and the action integral cover only the time up to there.",
        "La corriente sigue en el {left:.0%} de su pico donde el registro acaba o se pierde en la deriva de la "
        "bobina. La carga y la integral de acción cubren solo hasta ahí.",
    ),
    "tail_reversed": (
        "The current ends reversed, at {left:.0%} of its peak, so the charge and the time to half are too low. If the "
        "instrument droops, give --droop-ms; otherwise check --offset.",
        "La corriente acaba invertida, en el {left:.0%} de su pico: la carga y el tiempo al valor medio quedan bajos. "
        "Si la respuesta del instrumento decae, use --droop-ms; si no, revise --offset.",
    ),
    "tail_uncertain": (
        "Noise leaves the charge uncertain by ±{error_c:.2g} C, and the tail's other figures with it.",
        "El ruido deja la carga incierta en ±{error_c:.2g} C, y con ella las demás cifras de la cola.",
    ),
    "several_pulses": (
        "The recording has {pulses} pulses. Cut it to one stroke: the figures may mix them.",
        "El registro tiene {pulses} pulsos. Recórtelo a una descarga: las cifras pueden mezclarlos.",
    ),
    "unlike_lightning": (
        "This wave is unlike a stroke's, in size or in time. Check --instrument, --sensitivity, --attenuation and "
        "--time-unit.",
        "Esta onda no parece de un rayo, por su tamaño o sus tiempos. Revise --instrument, --sensitivity, "
        "--attenuation y --time-unit.",
    ),
    "sensors_silent": (
        "These sensors have fallen silent, while others go on seeing lightning that they would report: {names}. It "
        "began on {since}.",
        "Estos sensores dejaron de reportar, mientras otros siguen viendo rayos que ellos reportarían: {names}. "
        "Comenzó el {since}.",
    ),
    "sensors_drifted": (
        "These sensors have drifted from their corrections: {names}. It began on {since}. If their positions are "
        "right, run `keraunic network recalibrate`.",
        "Estos sensores se desviaron de sus correcciones: {names}. Comenzó el {since}. Si su posición es correcta, "
        "ejecute `keraunic network recalibrate`.",
    ),
    "sensors_drifted:lately": (
        "From {first} to {last} these sensors were off their corrections, and the strokes of those days keep the "
        "error: {names}. Run `keraunic network recalibrate`.",
        "Del {first} al {last} estos sensores estuvieron desviados de sus correcciones, y las descargas de esos días "
        "conservan el error: {names}. Ejecute `keraunic network recalibrate`.",
    ),
    "drifted_days": (
        "Sensors were off their corrections in {spells} past spell(s), whose strokes keep the error. The latest was "
        "of {names}, from {first} to {last}. To mend it, run `keraunic network recalibrate --period {first}/{last}`.",
        "Hubo sensores desviados de sus correcciones en {spells} periodo(s), cuyas descargas conservan el error. El "
        "último fue de {names}, del {first} al {last}. Para corregirlo, ejecute `keraunic network recalibrate "
        "--period {first}/{last}`.",
    ),
    "sensor_outages": (
        "These sensors were down for the days in brackets, when fewer strokes may have been found: {names}.",
        "Estos sensores estuvieron caídos los días entre paréntesis, y pudieron hallarse menos descargas: {names}.",
    ),
    "sensor_changed:azimuth": (
        "The azimuths of {name} turned by {step:+.1f}° on {when}.",
        "Los acimuts de {name} giraron {step:+.1f}° el {when}.",
    ),
    "sensor_changed:clock": (
        "The clock of {name} jumped by {step:+.1f} µs on {when}.",
        "El reloj de {name} saltó {step:+.1f} µs el {when}.",
    ),
    "sensor_changed:gain": (
        "The signals of {name} changed by a factor of {step:.2f} on {when}.",
        "Las señales de {name} cambiaron en un factor de {step:.2f} el {when}.",
    ),
    "sensor_unsteady": (
        "The errors of {name} changed {times} times from {first} on, so no correction is likely to last. Check its "
        "position, antenna and clock.",
        "Los errores de {name} cambiaron {times} veces desde el {first}, así que difícilmente durará una corrección. "
        "Revise su posición, su antena y su reloj.",
    ),
    "change_not_applied": (
        "The new corrections hold only for the days to come, and the strokes since {since} keep their error. "
        "`keraunic network recalibrate` locates them again.",
        "Las nuevas correcciones rigen solo para los días por venir, y las descargas desde el {since} conservan su "
        "error. `keraunic network recalibrate` las localiza de nuevo.",
    ),
    "still_drifted": (
        "This calibration leaves these sensors drifted: {names}. Check their positions, antennas and clocks. If one "
        "was moved, or its surroundings changed, give it a dated row in the file of sensors, and calibrate again.",
        "Esta calibración deja desviados estos sensores: {names}. Revise su posición, su antena y su reloj. Si alguno "
        "se trasladó, o cambió su entorno, dele una fila con fecha en el archivo de sensores y calibre de nuevo.",
    ),
    "still_drifted:one_correction": (
        "One correction cannot fit both before and after, so this calibration leaves these sensors drifted: {names}. "
        "In a workspace, run `keraunic network recalibrate`. Otherwise give each a second row in the file of sensors, "
        "with that date as valid_from, and calibrate again.",
        "Una sola corrección no sirve para antes y después, así que esta calibración deja desviados estos sensores: "
        "{names}. En un espacio de trabajo, ejecute `keraunic network recalibrate`. Si no, dé a cada uno otra fila en "
        "el archivo de sensores, con esa fecha en valid_from, y calibre de nuevo.",
    ),
    "unknown_sensor": (
        "Reports from unknown sensors were left out: {names}. Add them to the sensors' file, spelt exactly as the "
        "reports have them.",
        "Se omitieron los reportes de sensores desconocidos: {names}. Añádalos al archivo de sensores, escritos tal "
        "como aparecen en los reportes.",
    ),
    "sensor_disagrees": (
        "Most times or azimuths of these sensors contradict the strokes, and were left out: {names}. Check the "
        "sensors' positions (west longitudes are negative), clocks and antennas.",
        "La mayoría de los tiempos o acimuts de estos sensores contradice las descargas, y se omitió: {names}. Revise "
        "la posición de los sensores (la longitud oeste es negativa), sus relojes y sus antenas.",
    ),
    "sensor_not_in_force:reports": (
        "{undated:,} reports lie outside their sensor's valid_from and valid_to, and were left out.",
        "Se omitieron {undated} reportes que quedan fuera del valid_from y valid_to de su sensor.",
    ),
    "uncorrected_reports": (
        "No correction was in force for {count:,} reports, used as they came: {names}.",
        "No había corrección vigente para {count} reportes, usados tal cual: {names}.",
    ),
    "sensors_at_one_spot": (
        "Sensors stand at one spot (the same position, within {one_spot_m} m): {pairs}. They add no baseline to each "
        "other. Check their coordinates.",
        "Hay sensores en un mismo punto (a menos de {one_spot_m} m): {pairs}. No aportan línea base entre sí. Revise "
        "sus coordenadas.",
    ),
    "unsettled_speed": (
        "The data cannot settle the ground wave's speed. The locator's setting stands.",
        "Los datos no determinan la velocidad de la onda de superficie. Se mantiene la del localizador.",
    ),
    "uncertain_corrections": (
        "The corrections' own uncertainty may shift whole storms by about {metres:,.0f} m, so the ellipses may be too "
        "small. Calibrate again with more storms, from all around.",
        "La incertidumbre de las correcciones puede desplazar tormentas enteras unos {metres:.0f} m, así que las "
        "elipses pueden quedarse cortas. Calibre de nuevo con más tormentas, de todas las direcciones.",
    ),
    "not_calibrated": ("{error}", "No se pudo calibrar. {error}"),
    "uncorrected_at_one_spot": (
        "Sensors at one spot are left uncorrected, since a wrong position would pass for a site error: {names}.",
        "Los sensores de un mismo punto quedan sin corregir, pues una posición errónea pasaría por error de sitio: "
        "{names}.",
    ),
    "sensor_does_not_fit": (
        "These sensors disagree with the rest by far more than a site error, and are left uncorrected: {names}. Check "
        "their positions (west longitudes are negative), clocks and antennas.",
        "Estos sensores discrepan del resto mucho más que por un error de sitio, y quedan sin corregir: {names}. "
        "Revise su posición (la longitud oeste es negativa), su reloj y su antena.",
    ),
    "rough_azimuth_curve": (
        "In some directions, from which few strokes came, the azimuth curve is uncertain by over {limit:g}°: {names}. "
        "Calibrate again with more storms.",
        "En algunas direcciones, de las que llegaron pocas descargas, la curva de acimut tiene una incertidumbre de "
        "más de medio grado: {names}. Calibre de nuevo con más tormentas.",
    ),
    "rough_delay_curve": (
        "In some directions, from which few strokes came, the delay is uncertain by over {limit:g} µs: {names}.",
        "En algunas direcciones, con pocas descargas, el retardo es incierto en más de {limit:g} µs: {names}.",
    ),
    "unsettled_azimuth": (
        "The data cannot settle the azimuth errors of {names}, which are left uncorrected. It takes many strokes from "
        "several directions, seen also by TOA sensors or by four DF sensors in all.",
        "Los datos no determinan los errores de acimut de {names}, que quedan sin corregir. Hacen falta muchas "
        "descargas de varias direcciones, vistas también por sensores TOA o por cuatro sensores DF en total.",
    ),
    "unsettled_clock": (
        "The data cannot settle the clock offsets of {names}, which are left uncorrected. It takes more strokes, from "
        "storms in several places.",
        "Los datos no determinan el desfase del reloj de {names}, que queda sin corregir. Hacen falta más descargas, "
        "de tormentas en varios lugares.",
    ),
    "unsettled_delay": (
        "The data cannot settle the delay by direction of {names}, which is left uncorrected.",
        "Los datos no determinan el retardo según la dirección de {names}, que queda sin corregir.",
    ),
    "unsettled_gain": (
        "The data cannot settle the gains of {names}, which are left at 1.",
        "Los datos no determinan la ganancia de {names}, que queda en 1.",
    ),
}
