package io.millrace.job;

import java.time.Instant;
import java.util.Optional;

/**
 * What a state held for a key after a committed batch. Millrace makes it, and may add components.
 *
 * @param watermark the one that had reached the state, if any; {@link Instant#MAX} once drained
 * @param value nothing if the key was absent
 */
public record Answer<V>(long batch, Optional<Instant> watermark, Optional<V> value) {}
