package io.millrace.job;

import io.millrace.Keyed;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * What a state held for several keys after one committed batch. Millrace makes it, and may add
 * components.
 *
 * @param watermark the one that had reached the state, if any; {@link Instant#MAX} once drained
 * @param next the cursor for {@link StateQuery#page(int, String)}, if more keys follow
 */
public record Page<K, V>(
    long batch, Optional<Instant> watermark, List<Keyed<K, V>> entries, Optional<String> next) {}
