"""The steps, forms and checks of setting PV Twin up."""
