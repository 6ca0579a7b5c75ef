rhoflux_add_layer(pricing m rhoflux_openmp)
